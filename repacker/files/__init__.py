"""Readers and writers. Every input file is opened, decoded and parsed here."""
