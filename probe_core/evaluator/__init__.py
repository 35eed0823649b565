"""Running operators on blocks of words: compiled where there is a kernel, plainly elsewhere."""
