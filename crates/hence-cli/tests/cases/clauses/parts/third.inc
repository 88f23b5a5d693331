part(3).
