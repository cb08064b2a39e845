% Built-ins of the solver, and library predicates that check their arguments, as clauses that can be
% compiled to equations. Where the solver would raise an error, `is` fails the evaluation.

between(Low, High, X) :- nonvar(X), !, Low =< X, ( High == inf -> true ; X =< High ).
between(Low, inf, X) :- !, From is Low, '$count_from'(From, X).
between(Low, High, X) :- Low =< High, '$count'(Low, High, X).

'$count'(Low, _, Low).
'$count'(Low, High, X) :- Low < High, Next is Low + 1, '$count'(Next, High, X).

'$count_from'(Low, Low).
'$count_from'(Low, X) :- Next is Low + 1, '$count_from'(Next, X).

numlist(Low, High, Numbers) :- Low =< High, '$numbers'(Low, High, [], Numbers).

'$numbers'(Low, High, Numbers, Numbers) :- High < Low.
'$numbers'(Low, High, Later, Numbers) :-
    High >= Low, Next is High - 1, '$numbers'(Low, Next, [High|Later], Numbers).

length(List, Length) :- '$length'(List, 0, Counted), Length = Counted.

'$length'([], Length, Length) :- !.
'$length'([_|Rest], SoFar, Length) :- !, Next is SoFar + 1, '$length'(Rest, Next, Length).
'$length'(_, _, Length) :- Length is 1 // 0.

is_list([]).
is_list([_|Rest]) :- is_list(Rest).

compare(Order, Left, Right) :- ( Left @< Right -> Order = (<) ; Left == Right -> Order = (=) ; Order = (>) ).

reverse(List, Reversed) :- '$reverse'(List, [], Whole), Reversed = Whole.

'$reverse'([], Reversed, Reversed) :- !.
'$reverse'([First|Rest], SoFar, Reversed) :- '$reverse'(Rest, [First|SoFar], Reversed).

permutation([], []).
permutation([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), permutation(Rest, Ys).

must_be(integer, X) :- _ is X + 0.
must_be(nonneg, X) :- _ is 1 // min(max(X + 1, 0), 1).
