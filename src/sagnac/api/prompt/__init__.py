"""What a prompt remembers and can do, apart from any terminal."""
