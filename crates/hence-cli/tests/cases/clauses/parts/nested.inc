part(nested).
