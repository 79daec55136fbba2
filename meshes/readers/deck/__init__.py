"""Abaqus and CalculiX input decks (.inp)."""

from meshes.readers.deck.reading import read_deck

__all__ = ["read_deck"]
