"""The readings service. Private; run it with `quarterhour serve readings`.

It checks single readings and packs them into column batches, each meter always in the same
partition. It keeps no state: which version of a reading counts is decided where it is stored.
"""
