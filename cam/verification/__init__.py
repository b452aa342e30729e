"""The proofs of programs: what each really cuts, judged on the moves that were read back from its text."""
