"""References that share no code with qmlir, and random programs to hold against them."""
