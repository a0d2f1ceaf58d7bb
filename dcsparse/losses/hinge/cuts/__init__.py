"""Proofs by cuts: a dual point rules out every support among the features that it prices at 0."""
