"""Loose contents: which are contained, where they can get to, and the piles that stand for their worst places."""
