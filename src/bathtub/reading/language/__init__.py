"""How people write names, words, numbers and dates."""
