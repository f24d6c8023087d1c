"""Joins the stages. What is public is exported from `sagnac` itself."""
