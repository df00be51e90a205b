"""Tables that need NumPy: each reads upstream tables, calls a method and returns Arrow."""
