"""The design check: the strength at each place of a body, and the margins against a life that is asked for.

Support, roughness and shakedown all change the stress fields that the life map sees, and nothing else. So they go with
every criterion, loading and rule. `local` puts them together, and `check` asks how far the loads may grow.
"""
