% Built-ins of the solver, and library predicates that check their arguments, as clauses that can be
% compiled to equations. `throw` fails the evaluation. `'$known'(T)` is a mode error unless T is known:
% it keeps a predicate out of the modes in which these clauses would not give the solver's answers.

% Integers

between(Low, High, X) :-
    '$integer'(Low),
    (   ( High == inf ; High == infinite )
    ->  ( nonvar(X) -> '$integer'(X), Low =< X ; '$count_from'(Low, X) )
    ;   '$integer'(High), ( nonvar(X) -> '$integer'(X), Low =< X, X =< High ; Low =< High, '$count'(Low, High, X) )
    ).

'$count'(Low, _, Low).
'$count'(Low, High, X) :- Low < High, Next is Low + 1, '$count'(Next, High, X).

'$count_from'(Low, Low).
'$count_from'(Low, X) :- Next is Low + 1, '$count_from'(Next, X).

numlist(Low, High, Numbers) :- '$integer'(Low), '$integer'(High), Low =< High, '$numbers'(Low, High, [], Numbers).

'$numbers'(Low, High, Numbers, Numbers) :- High < Low.
'$numbers'(Low, High, Later, Numbers) :-
    High >= Low, Next is High - 1, '$numbers'(Low, Next, [High|Later], Numbers).

succ(M, N) :- var(M), !, '$natural'(N), N > 0, M is N - 1.
succ(M, N) :- '$natural'(M), ( var(N) -> N is M + 1 ; '$natural'(N), N is M + 1 ).

plus(A, B, Sum) :- var(A), !, '$integer'(B), '$integer'(Sum), A is Sum - B.
plus(A, B, Sum) :- var(B), !, '$integer'(A), '$integer'(Sum), B is Sum - A.
plus(A, B, Sum) :- '$integer'(A), '$integer'(B), ( var(Sum) -> true ; '$integer'(Sum) ), Sum is A + B.

% Lists

length(List, Length) :-
    '$known'(List), '$length'(List, 0, Counted), ( var(Length) -> true ; '$natural'(Length) ), Length = Counted.

'$length'([], Length, Length) :- !.
'$length'([_|Rest], SoFar, Length) :- !, Next is SoFar + 1, '$length'(Rest, Next, Length).
'$length'(_, _, _) :- throw(list).

memberchk(X, List) :- member(X, List), !.
memberchk(_, List) :- '$known'(List), \+ '$is_list'(List), throw(list).

is_list(List) :- nonvar(List), '$known'(List), '$is_list'(List).

'$is_list'([]).
'$is_list'([_|Rest]) :- '$is_list'(Rest).

append(Lists, All) :- var(All), !, '$joined'(Lists, All).
append(Lists, All) :- '$parts'(Lists, All).

'$joined'([], []).
'$joined'([List|Lists], All) :- '$joined'(Lists, Rest), append(List, Rest, All).

'$parts'([], []).
'$parts'([List|Lists], All) :- append(List, Rest, All), '$parts'(Lists, Rest).

reverse(List, Reversed) :- var(List), !, '$known'(Reversed), '$reverse'(Reversed, [], List).
reverse(List, Reversed) :- '$known'(List), '$reverse'(List, [], Whole), Reversed = Whole.

'$reverse'([], Reversed, Reversed).
'$reverse'([First|Rest], SoFar, Reversed) :- '$reverse'(Rest, [First|SoFar], Reversed).

permutation(List, Permuted) :- '$known'(List), '$permutation'(List, Permuted).

flatten(Tree, Flat) :- '$known'(Tree), '$flatten_onto'(Tree, [], Items), Flat = Items.

'$flatten_onto'([], Rest, Rest) :- !.
'$flatten_onto'([X|Xs], Rest, Items) :- !, '$flatten_onto'(Xs, Rest, Later), '$flatten_onto'(X, Later, Items).
'$flatten_onto'(X, Rest, [X|Rest]).

% Comparing and sorting

compare(Order, Left, Right) :-
    ( var(Order) -> true ; ( Order == (<) ; Order == (=) ; Order == (>) ) -> true ; throw(order) ),
    ( Left @< Right -> Order = (<) ; Left == Right -> Order = (=) ; Order = (>) ).

msort(List, Sorted) :- '$twinned'(List, Pairs), keysort(Pairs, InOrder), pairs_values(InOrder, All), Sorted = All.

sort(List, Set) :- msort(List, Sorted), '$distinct'(Sorted, Distinct), Set = Distinct.

sort(Key, Order, List, Sorted) :-
    '$natural'(Key), length(List, _), '$keyed'(List, Key, Pairs),
    (   ( Order == (@<) ; Order == (@=<) ) -> keysort(Pairs, InOrder)
    ;   ( Order == (@>) ; Order == (@>=) ) -> reverse(Pairs, Back), keysort(Back, Rising), reverse(Rising, InOrder)
    ;   throw(order)
    ),
    ( ( Order == (@<) ; Order == (@>) ) -> '$first_of_keys'(InOrder, Kept) ; Kept = InOrder ),
    pairs_values(Kept, All), Sorted = All.

'$keyed'([], _, []).
'$keyed'([X|Xs], Key, [K-X|Pairs]) :-
    ( Key =:= 0 -> K = X ; Key =:= 1, X = K-_ -> true ; Key =:= 2, X = _-K -> true ; throw(key) ),
    '$keyed'(Xs, Key, Pairs).

'$first_of_keys'([], []).
'$first_of_keys'([K-X|Pairs], Kept) :-
    (   Pairs = [K-_|Rest] -> '$first_of_keys'([K-X|Rest], Kept)
    ;   '$first_of_keys'(Pairs, Later), Kept = [K-X|Later]
    ).

keysort(Pairs, Sorted) :- length(Pairs, N), ( N =:= 0 -> All = [] ; '$sort_keys'(N, Pairs, _, All) ), Sorted = All.

'$twinned'(List, Pairs) :- length(List, _), findall(X-X, member(X, List), Pairs).

'$distinct'([], []).
'$distinct'([X|Xs], Set) :- ( Xs = [X|_] -> '$distinct'(Xs, Set) ; '$distinct'(Xs, Rest), Set = [X|Rest] ).

'$sort_keys'(1, [Pair|Rest], Rest, [Pair]) :- !, ( Pair = _-_ -> true ; throw(pair) ).
'$sort_keys'(N, Pairs, Rest, Sorted) :-
    Half is N // 2, Others is N - Half,
    '$sort_keys'(Half, Pairs, Middle, As), '$sort_keys'(Others, Middle, Rest, Bs), '$merge_keys'(As, Bs, Sorted).

'$merge_keys'([], Bs, Bs) :- !.
'$merge_keys'(As, [], As) :- !.
'$merge_keys'([J-A|As], [K-B|Bs], [K-B|Merged]) :- K @< J, !, '$merge_keys'([J-A|As], Bs, Merged).
'$merge_keys'([A|As], Bs, [A|Merged]) :- '$merge_keys'(As, Bs, Merged).

% What `bagof`, `setof` and `aggregate_all` make of the list of answers

'$bagof'(Found, Bag) :- Found \== [], Bag = Found.
'$setof'(Found, Set) :- Found \== [], sort(Found, Set).

'$count_of'(Found, Count) :- length(Found, Count).
'$sum_of'(Found, Sum) :- sum_list(Found, Sum).
'$bag_of'(Found, Found).
'$set_of'(Found, Set) :- sort(Found, Set).
'$max_of'(Found, Max) :- max_list(Found, Best), Max is Best.
'$min_of'(Found, Min) :- min_list(Found, Best), Min is Best.

% Grammars

phrase(Body, List, Rest) :- \+ '$bad_list'(List), \+ '$bad_list'(Rest), call(Body, List, Rest).

'$bad_list'(List) :- nonvar(List), List \= [], List \= [_|_], throw(list).

% Types

ground(X) :- nonvar(X), '$known'(X).
callable(X) :- nonvar(X), \+ integer(X).

must_be(Type, X) :- '$known'(Type), ( '$has_type'(Type, X) -> true ; throw(type) ).

'$integer'(X) :- ( integer(X) -> true ; '$known'(X), throw(integer) ).
'$natural'(X) :- '$integer'(X), ( X >= 0 -> true ; throw(natural) ).
