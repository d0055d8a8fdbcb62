"""The live link: a curve that follows its source."""
