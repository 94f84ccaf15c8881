"""The kinds of target. The two ERPs share all their decisions in `drafts`."""
