"""What an attacker does to range readings and to V2V."""
