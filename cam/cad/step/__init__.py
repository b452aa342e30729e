"""STEP: flat parts as text, and everything else through the CAD kernel."""
