"""The plan of one design where it has whole numbers: campaigns that are on or off, and batches."""
