"""What is done to a finished curve, whichever scheme made it: fillets, and which way is up."""
