"""The alerts service. Private; run it with `quarterhour serve alerts`.

An event only says that it is time to look. Rules are judged from what pricing has stored, and set
against the alerts in SQL, so a restart or a replay finds nothing new. One worker judges at a time;
all of them deliver. An alert and its deliveries are written in one transaction.
"""
