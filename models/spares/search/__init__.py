"""The four ways of looking for good stocks."""
