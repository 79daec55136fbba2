"""Outlines as the user draws them: lines, arcs and fillets, before any mesh."""
