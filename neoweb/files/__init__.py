"""Stored files of every kind, on a disk or in a bucket: keeping, reading and removing them."""
