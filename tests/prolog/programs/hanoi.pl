hanoi(0, _, _, _) --> !.
hanoi(N, A, B, C) --> { M is N - 1 }, hanoi(M, A, C, B), [A-B], hanoi(M, C, B, A).
%? phrase(hanoi(4, l, r, m), Moves)
