"""`safety: proven`. docs/proof.md has the claim and its proof."""
