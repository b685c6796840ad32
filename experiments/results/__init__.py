"""What every command returns, and how it is saved and opened again."""
