% The library of the clause solver. A program's own predicate hides the one here, for that program's
% goals only. Names that start with $ are private. Relations are free of cuts where they can be,
% so that they may stand in the antecedent of a universal goal.

% Lists

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

memberchk(X, [X|_]) :- !.
memberchk(X, [_|Xs]) :- !, memberchk(X, Xs).
memberchk(_, Xs) :- Xs \== [], type_error(list, Xs).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append([], []).
append([Xs|Lists], All) :- append(Xs, Rest, All), append(Lists, Rest).

prefix(Part, Whole) :- append(Part, _, Whole).

select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

selectchk(X, Xs, Rest) :- select(X, Xs, Rest), !.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

permutation(Xs, Ys) :- same_length(Xs, Ys), '$permutation'(Xs, Ys).

'$permutation'([], []).
'$permutation'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permutation'(Rest, Ys).

% The last argument counts off the result, so that the search ends when only that is given.
reverse(Xs, Ys) :- '$reverse'(Xs, [], Ys, Ys).

'$reverse'([], Ys, Ys, []).
'$reverse'([X|Xs], Done, Ys, [_|Count]) :- '$reverse'(Xs, [X|Done], Ys, Count).

last([X|Xs], Last) :- '$last'(Xs, X, Last).

'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

nth0(N, Xs, X) :- '$nth'(N, 0, Xs, X, _).
nth1(N, Xs, X) :- '$nth'(N, 1, Xs, X, _).
nth0(N, Xs, X, Rest) :- '$nth'(N, 0, Xs, X, Rest).
nth1(N, Xs, X, Rest) :- '$nth'(N, 1, Xs, X, Rest).

'$nth'(N, Base, Xs, X, Rest) :-
    (   var(N) -> '$positions'(Xs, X, Rest, Base, N)
    ;   must_be(nonneg, N), Skip is N - Base, Skip >= 0, '$at'(Skip, Xs, X, Rest)
    ).

'$positions'([X|Xs], X, Xs, N, N).
'$positions'([Y|Xs], X, [Y|Rest], I, N) :- J is I + 1, '$positions'(Xs, X, Rest, J, N).

'$at'(N, [Y|Ys], X, Rest) :-
    (   N =:= 0 -> X = Y, Rest = Ys
    ;   M is N - 1, Rest = [Y|Others], '$at'(M, Ys, X, Others)
    ).

numlist(Low, High, Ns) :- must_be(integer, Low), must_be(integer, High), Low =< High, '$count'(Low, High, Ns).

'$count'(N, High, [N|Ns]) :- ( N =:= High -> Ns = [] ; M is N + 1, '$count'(M, High, Ns) ).

delete([], _, []).
delete([X|Xs], Y, Kept) :- ( X \= Y -> Kept = [X|Rest] ; Kept = Rest ), delete(Xs, Y, Rest).

flatten(Tree, Flat) :- '$flatten'(Tree, Items, []), Flat = Items.

'$flatten'(X, [X|Rest], Rest) :- var(X), !.
'$flatten'([], Rest, Rest) :- !.
'$flatten'([X|Xs], Items, Rest) :- !, '$flatten'(X, Items, Middle), '$flatten'(Xs, Middle, Rest).
'$flatten'(X, [X|Rest], Rest).

sum_list(Xs, Sum) :- '$sum'(Xs, 0, Sum).
sumlist(Xs, Sum) :- '$sum'(Xs, 0, Sum).
max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
min_list([X|Xs], Min) :- '$min'(Xs, X, Min).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], A, Sum) :- B is A + X, '$sum'(Xs, B, Sum).

'$max'([], Max, Max).
'$max'([X|Xs], A, Max) :- B is max(A, X), '$max'(Xs, B, Max).

'$min'([], Min, Min).
'$min'([X|Xs], A, Min) :- B is min(A, X), '$min'(Xs, B, Min).

max_member(Max, Xs) :- sort(0, @>=, Xs, [Max|_]).
min_member(Min, Xs) :- msort(Xs, [Min|_]).

clumped([], []).
clumped([X|Xs], [X-N|Runs]) :- '$run'(Xs, X, 1, N, Rest), clumped(Rest, Runs).

'$run'([Y|Ys], X, I, N, Rest) :- X == Y, !, J is I + 1, '$run'(Ys, X, J, N, Rest).
'$run'(Rest, _, N, N, Rest).

% Sets

subtract([], _, []).
subtract([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = Rest ; Zs = [X|Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = [X|Rest] ; Zs = Rest ), intersection(Xs, Ys, Rest).

union(Xs, Ys, Zs) :- subtract(Xs, Ys, New), append(New, Ys, Zs).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

is_set(Xs) :- is_list(Xs), sort(Xs, Set), same_length(Xs, Set).

list_to_set(Xs, Set) :-
    must_be(list, Xs), '$numbered'(Xs, 0, Pairs),
    sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, InOrder), pairs_keys(InOrder, Set).

'$numbered'([], _, []).
'$numbered'([X|Xs], I, [X-I|Pairs]) :- J is I + 1, '$numbered'(Xs, J, Pairs).

list_to_ord_set(Xs, Set) :- sort(Xs, Set).
ord_union(Xs, Ys, Set) :- append(Xs, Ys, All), sort(All, Set).
ord_add_element(Xs, X, Set) :- sort([X|Xs], Set).
ord_memberchk(X, Xs) :- member(Y, Xs), X == Y, !.

ord_subtract(Xs, Ys, Others) :- '$ord_split'(Xs, Ys, _, Others).
ord_intersection(Xs, Ys, Shared) :- '$ord_split'(Xs, Ys, Shared, _).
ord_del_element(Xs, X, Others) :- '$ord_split'(Xs, [X], _, Others).
ord_subset(Xs, Ys) :- '$ord_split'(Xs, Ys, _, []).
ord_disjoint(Xs, Ys) :- '$ord_split'(Xs, Ys, [], _).

'$ord_split'([], _, [], []).
'$ord_split'([X|Xs], Ys, Shared, Others) :-
    (   Ys = [Y|Rest], Y @< X -> '$ord_split'([X|Xs], Rest, Shared, Others)
    ;   Ys = [Y|Rest], Y == X -> Shared = [X|More], '$ord_split'(Xs, Rest, More, Others)
    ;   Others = [X|More], '$ord_split'(Xs, Ys, Shared, More)
    ).

% Pairs

pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], [K-[V|Vs]|Groups]) :- '$same_key'(Pairs, K, Vs, Rest), group_pairs_by_key(Rest, Groups).

'$same_key'([J-V|Pairs], K, [V|Vs], Rest) :- J == K, !, '$same_key'(Pairs, K, Vs, Rest).
'$same_key'(Rest, _, [], Rest).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Ks, Vs), pairs_keys_values(Flipped, Vs, Ks), keysort(Flipped, Sorted).

map_list_to_pairs(G, Xs, Pairs) :- '$map'(Xs, Keys, G), pairs_keys_values(Pairs, Keys, Xs).

% Association lists are red-black trees: `t`, or `t(Colour, Left, Key-Value, Right)`.

empty_assoc(t).

get_assoc(Key, t(_, Left, K-V, Right), Value) :-
    ( Key == K -> Value = V ; Key @< K -> get_assoc(Key, Left, Value) ; get_assoc(Key, Right, Value) ).

put_assoc(Key, Old, Value, t(black, Left, Pair, Right)) :- '$put'(Old, Key, Value, t(_, Left, Pair, Right)).

'$put'(t, Key, Value, t(red, t, Key-Value, t)).
'$put'(t(Colour, Left, K-V, Right), Key, Value, New) :-
    (   Key == K -> New = t(Colour, Left, K-Value, Right)
    ;   Key @< K -> '$put'(Left, Key, Value, Tree), '$balanced'(Colour, Tree, K-V, Right, New)
    ;   '$put'(Right, Key, Value, Tree), '$balanced'(Colour, Left, K-V, Tree, New)
    ).

'$balanced'(Colour, Left, Pair, Right, Tree) :-
    (   Colour == black, '$two_reds'(Left, Pair, Right, A, X, B, Y, C, Z, D)
    ->  Tree = t(red, t(black, A, X, B), Y, t(black, C, Z, D))
    ;   Tree = t(Colour, Left, Pair, Right)
    ).

'$two_reds'(t(red, t(red, A, X, B), Y, C), Z, D, A, X, B, Y, C, Z, D).
'$two_reds'(t(red, A, X, t(red, B, Y, C)), Z, D, A, X, B, Y, C, Z, D).
'$two_reds'(A, X, t(red, t(red, B, Y, C), Z, D), A, X, B, Y, C, Z, D).
'$two_reds'(A, X, t(red, B, Y, t(red, C, Z, D)), A, X, B, Y, C, Z, D).

list_to_assoc(Pairs, Assoc) :-
    sort(1, @<, Pairs, Unique),
    ( same_length(Pairs, Unique) -> '$put_all'(Pairs, t, Assoc) ; domain_error(unique_key_pairs, Pairs) ).

'$put_all'([], Assoc, Assoc).
'$put_all'([K-V|Pairs], Old, Assoc) :- put_assoc(K, Old, V, New), '$put_all'(Pairs, New, Assoc).

assoc_to_list(Assoc, Pairs) :- '$in_order'(Assoc, Pairs, []).
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

'$in_order'(t, Pairs, Pairs).
'$in_order'(t(_, Left, Pair, Right), Pairs, End) :- '$in_order'(Left, Pairs, [Pair|More]), '$in_order'(Right, More, End).

% Applying a goal. The helpers have the list first, where it is indexed.

maplist(G, As) :- '$map'(As, G).
maplist(G, As, Bs) :- '$map'(As, Bs, G).
maplist(G, As, Bs, Cs) :- '$map'(As, Bs, Cs, G).
maplist(G, As, Bs, Cs, Ds) :- '$map'(As, Bs, Cs, Ds, G).

'$map'([], _).
'$map'([A|As], G) :- call(G, A), '$map'(As, G).

'$map'([], [], _).
'$map'([A|As], [B|Bs], G) :- call(G, A, B), '$map'(As, Bs, G).

'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], G) :- call(G, A, B, C), '$map'(As, Bs, Cs, G).

'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], G) :- call(G, A, B, C, D), '$map'(As, Bs, Cs, Ds, G).

foldl(G, As, Start, End) :- '$fold'(As, G, Start, End).
foldl(G, As, Bs, Start, End) :- '$fold'(As, Bs, G, Start, End).

'$fold'([], _, End, End).
'$fold'([A|As], G, S, End) :- call(G, A, S, T), '$fold'(As, G, T, End).

'$fold'([], [], _, End, End).
'$fold'([A|As], [B|Bs], G, S, End) :- call(G, A, B, S, T), '$fold'(As, Bs, G, T, End).

include(G, Xs, In) :- '$partition'(Xs, G, In, _).
exclude(G, Xs, Out) :- '$partition'(Xs, G, _, Out).
partition(G, Xs, In, Out) :- '$partition'(Xs, G, In, Out).

'$partition'([], _, [], []).
'$partition'([X|Xs], G, In, Out) :-
    ( call(G, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ),
    '$partition'(Xs, G, Ins, Outs).

convlist(G, Xs, Ys) :- '$convert'(Xs, G, Ys).

'$convert'([], _, []).
'$convert'([X|Xs], G, Ys) :- ( call(G, X, Y) -> Ys = [Y|More] ; Ys = More ), '$convert'(Xs, G, More).

predsort(G, Xs, Sorted) :- length(Xs, N), ( N =:= 0 -> Sorted = [] ; '$sort_first'(N, G, Xs, _, Ys), Sorted = Ys ).

'$sort_first'(1, _, [X|Rest], Rest, [X]) :- !.
'$sort_first'(N, G, Xs, Rest, Sorted) :-
    Half is N // 2, Others is N - Half,
    '$sort_first'(Half, G, Xs, Middle, As), '$sort_first'(Others, G, Middle, Rest, Bs),
    '$merge'(As, Bs, G, Sorted).

'$merge'([], Bs, _, Bs) :- !.
'$merge'(As, [], _, As) :- !.
'$merge'([A|As], [B|Bs], G, [C|Cs]) :-
    call(G, Order, A, B), !,
    (   Order = (<) -> C = A, '$merge'(As, [B|Bs], G, Cs)
    ;   Order = (>) -> C = B, '$merge'([A|As], Bs, G, Cs)
    ;   Order = (=), C = A, '$merge'(As, Bs, G, Cs)
    ).

% Lambdas: `[X, Y]>>Goal` is copied before each call, and `Free/[X]>>Goal` shares the variables of Free.

'>>'(Ps, G) :- '$lambda'(Ps, G, []).
'>>'(Ps, G, A) :- '$lambda'(Ps, G, [A]).
'>>'(Ps, G, A, B) :- '$lambda'(Ps, G, [A, B]).
'>>'(Ps, G, A, B, C) :- '$lambda'(Ps, G, [A, B, C]).
'>>'(Ps, G, A, B, C, D) :- '$lambda'(Ps, G, [A, B, C, D]).

'$lambda'(Ps, G, Arguments) :-
    must_be(nonvar, Ps), copy_term(Ps-G, Copy-Goal),
    ( Ps = Free/_ -> Copy = Free/Parameters ; Copy = Parameters ),
    append(Parameters, More, Arguments), !,
    Call =.. [call, Goal|More], call(Call).

% Control and all solutions

repeat.
repeat :- repeat.

_ ^ G :- call(G).
':'(_, G) :- call(G).
time(G) :- call(G).
apply(G, Arguments) :- Call =.. [call, G|Arguments], call(Call).
assertion(G) :- ( \+ G -> throw(error(assertion_failed(G), _)) ; true ).

findall(X, G, Xs, Tail) :- findall(X, G, Found), append(Found, Tail, Xs).

bagof(X, G, Bag) :-
    '$free_variables'(X, G, Goal, Free),
    (   Free == [] -> findall(X, Goal, Found), Found \== [], Bag = Found
    ;   findall(Free-X, Goal, Pairs), '$share_variables'(Pairs, _),
        keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups), member(Free-Bag, Groups)
    ).

% Keys that are variants become identical.
'$share_variables'([], _).
'$share_variables'([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables), append(Variables, _, Shared), '$share_variables'(Pairs, Shared).

setof(X, G, Set) :- bagof(X, G, Bag), sort(Bag, Set).

aggregate_all(What, G, Result) :- must_be(nonvar, What), '$aggregate'(What, G, Result).

'$aggregate'(count, G, N) :- !, findall(x, G, Xs), length(Xs, N).
'$aggregate'(count(_), G, N) :- !, '$aggregate'(count, G, N).
'$aggregate'(sum(X), G, Sum) :- !, findall(X, G, Xs), sum_list(Xs, Sum).
'$aggregate'(bag(X), G, Xs) :- !, findall(X, G, Xs).
'$aggregate'(set(X), G, Set) :- !, findall(X, G, Xs), sort(Xs, Set).
'$aggregate'(max(X), G, Max) :- !, '$aggregate'(max(X, x), G, max(Max, _)).
'$aggregate'(min(X), G, Min) :- !, '$aggregate'(min(X, x), G, min(Min, _)).
'$aggregate'(max(X, W), G, max(Max, Witness)) :- !, '$best'(@>=, X, W, G, Max-Witness).
'$aggregate'(min(X, W), G, min(Min, Witness)) :- !, '$best'(@=<, X, W, G, Min-Witness).
'$aggregate'(What, _, _) :- domain_error(aggregate, What).

% By value if all are arithmetic, and by the standard order if not.
'$best'(Order, X, W, G, Best) :-
    findall(X-W, G, Pairs),
    catch(findall(V-U, (member(E-U, Pairs), V is E), Keyed), error(type_error(_, _), _), Keyed = Pairs),
    sort(1, Order, Keyed, [Best|_]).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

% Names from older systems

concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).

% Grammars

phrase(Body, List) :- phrase(Body, List, []).

phrase(Body, List, Rest) :-
    must_be(callable, Body), '$list_start'(List), '$list_start'(Rest),
    '$grammar_goal'(Body, S0, S, Goal), S0 = List, S = Rest, call(Goal).

'$list_start'(X) :- ( \+ X = [], \+ X = [_|_] -> type_error(list, X) ; true ).

'$grammar_goal'(B, S0, S, phrase(B, S0, S)) :- var(B), !.
'$grammar_goal'((A, B), S0, S, (G, H)) :- !, '$grammar_goal'(A, S0, S1, G), '$grammar_goal'(B, S1, S, H).
'$grammar_goal'((A -> B), S0, S, (G -> H)) :- !, '$grammar_goal'(A, S0, S1, G), '$grammar_goal'(B, S1, S, H).
'$grammar_goal'((A ; B), S0, S, (G ; H)) :- !, '$grammar_goal'(A, S0, S, G), '$grammar_goal'(B, S0, S, H).
'$grammar_goal'('|'(A, B), S0, S, G) :- !, '$grammar_goal'((A ; B), S0, S, G).
'$grammar_goal'(\+ A, S0, S, (\+ G, S0 = S)) :- !, '$grammar_goal'(A, S0, _, G).
'$grammar_goal'({G}, S0, S, (G, S0 = S)) :- !.
'$grammar_goal'(!, S0, S, (!, S0 = S)) :- !.
'$grammar_goal'(B, S0, S, S0 = Items) :- is_list(B), !, append(B, S, Items).
'$grammar_goal'(B, S0, S, call(B, S0, S)).

% Errors

type_error(Type, X) :- throw(error(type_error(Type, X), _)).
domain_error(Domain, X) :- throw(error(domain_error(Domain, X), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).

must_be(Type, X) :-
    (   var(Type) -> instantiation_error(Type)
    ;   '$has_type'(Type, X) -> true
    ;   \+ '$has_type'(Type, _), \+ ( member(Y, [1, 1.0, true, [], f(x)]), '$has_type'(Type, Y) )
    ->  '$refuse_type'(Type)
    ;   ( var(X) ; Type == ground ) -> instantiation_error(X)
    ;   memberchk(Type, [nonneg, positive_integer]), \+ integer(X) -> type_error(integer, X)
    ;   type_error(Type, X)
    ).

'$has_type'(var, X) :- var(X).
'$has_type'(nonvar, X) :- nonvar(X).
'$has_type'(ground, X) :- ground(X).
'$has_type'(atom, X) :- atom(X).
'$has_type'(atomic, X) :- atomic(X).
'$has_type'(callable, X) :- callable(X).
'$has_type'(compound, X) :- compound(X).
'$has_type'(boolean, X) :- ( X == true ; X == false ).
'$has_type'(number, X) :- number(X).
'$has_type'(float, X) :- float(X).
'$has_type'(integer, X) :- integer(X).
'$has_type'(nonneg, X) :- integer(X), X >= 0.
'$has_type'(positive_integer, X) :- integer(X), X > 0.
'$has_type'(list, X) :- is_list(X).
