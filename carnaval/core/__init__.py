"""What every app stands on. It knows nothing of the Carnaval."""
