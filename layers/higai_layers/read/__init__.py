"""Readers. Each checks what it can, and says what it assumed."""
