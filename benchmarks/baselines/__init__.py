"""What the library is compared with. Each baseline builds its own problem from the contact patches."""
