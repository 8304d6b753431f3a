"""The presolved problem split into a students' side and a courses' side, each easy alone.

They meet in the pairs that are still open. Each side puts every pair in one of three
states, and a matching is a choice on which they agree.
"""
