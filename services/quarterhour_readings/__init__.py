"""The readings service. Private; run it with `quarterhour serve readings`.

It checks readings from a public topic, from HTTP and from a watched folder, and packs them into
column batches, each meter always in the same partition. Which version of a reading counts is
decided where it is stored. Its one store is the topic that says when each file first came.
"""
