"""Words for a recording that has no transcript. Needs the extra `transcribe`."""
