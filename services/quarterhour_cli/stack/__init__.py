"""A broker, Redis and the services on one machine, as children of one command.

Everything listens on loopback. A child that dies is started again, and none outlives the command.
"""
