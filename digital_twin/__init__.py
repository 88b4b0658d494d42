"""What the command centre believes, and how it answers news with commands."""
