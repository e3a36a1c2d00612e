"""The age-structured model of the 2023 ICES benchmark."""
