"""What every layer needs: errors, time, parameter descriptions and file access."""
