"""The fifteen puzzle. Its answers are far too long to enumerate, so a distance shows the way."""

import probe_core as probe

Board = tuple[int, ...]
"""Row after row, with 0 for the gap."""

SIDE = 4


def slide(board: Board, rows: int, columns: int) -> Board:
    gap = board.index(0)
    row, column = gap // SIDE + rows, gap % SIDE + columns
    if not (0 <= row < SIDE and 0 <= column < SIDE):
        raise ValueError("the gap is at the edge")
    tile = board[row * SIDE + column]
    return tuple(tile if each == 0 else 0 if each == tile else each for each in board)


def up(board: Board) -> Board:
    return slide(board, -1, 0)


def down(board: Board) -> Board:
    return slide(board, 1, 0)


def left(board: Board) -> Board:
    return slide(board, 0, -1)


def right(board: Board) -> Board:
    return slide(board, 0, 1)


def distance(got: Board, wanted: Board) -> int:
    """The rows and columns between each tile and its place."""
    moves = [(divmod(got.index(t), SIDE), divmod(wanted.index(t), SIDE)) for t in got if t]
    return sum(abs(r - s) + abs(c - d) for (r, c), (s, d) in moves)


SHUFFLED = (2, 7, 11, 3, 1, 0, 15, 4, 6, 9, 14, 8, 5, 13, 12, 10)
SOLVED = (*range(1, SIDE * SIDE), 0)

problem = probe.from_examples(
    [((SHUFFLED,), SOLVED)], operators=[up, down, left, right], distance=distance
)
result = probe.solve(problem, timeout=60)
print(result.size - 1, "moves:", result.body)
print(result(SHUFFLED))
