% The words of an atom, between delimiters with the character code D. Example 2 of section 6 of Taisuke
% Sato and Hisao Tamaki, "First Order Compiler: A Deterministic Logic Program Synthesis Algorithm" (1989).
% Any list that holds all the words is an answer, so ask for the first.
%
%   fpl query examples/prolog/split.pl "split(well_foundedness, S, 95)" --limit 1

split(Atom, S, D) :-
    name(Atom, L),
    append([D|L], [D], L2),
    all([X, Y, Z, Wd],
        (   append(X, [D|Y], L2),
            append(Wd, [D|Z], Y),
            \+ Wd = [],
            all([U], (mem(U, Wd) -> \+ U = D))
        ->  exist([N], (name(N, Wd), mem(N, S)))
        )),
    list(S).

mem(Y, [Y|_]).
mem(Y, [_|V]) :- mem(Y, V).

list([]).
list([_|T]) :- list(T).
