"""The commands, by topic. Each is a thin call to a method of `Study`."""
