"""The Streamlit app. Its pages show what `lenite.analysis` computes."""
