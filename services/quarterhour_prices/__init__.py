"""The prices service. Private; run it with `quarterhour serve prices`.

It publishes each series a whole UTC day at a time, on a compacted topic. That topic is its only
store: it reads the topic back before it adds a value to a day, so that compaction loses nothing.
"""
