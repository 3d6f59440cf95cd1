"""Launching the server, who may use it, and every patch to Streamlit."""
