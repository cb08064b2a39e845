houses(Hs) :-
    Hs = [h(_, norwegian, _, _, _), _, h(_, _, _, milk, _), _, _],
    in(h(red, english, _, _, _), Hs), in(h(_, spanish, dog, _, _), Hs),
    in(h(green, _, _, coffee, _), Hs), in(h(_, ukrainian, _, tea, _), Hs),
    left(h(ivory, _, _, _, _), h(green, _, _, _, _), Hs),
    in(h(_, _, snails, _, winston), Hs), in(h(yellow, _, _, _, kools), Hs),
    beside(h(_, _, _, _, chesterfield), h(_, _, fox, _, _), Hs),
    beside(h(_, _, _, _, kools), h(_, _, horse, _, _), Hs),
    in(h(_, _, _, juice, lucky), Hs), in(h(_, japanese, _, _, parliament), Hs),
    beside(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Hs),
    in(h(_, _, zebra, _, _), Hs), in(h(_, _, _, water, _), Hs).
in(X, [X|_]).
in(X, [_|T]) :- in(X, T).
left(A, B, [A, B|_]).
left(A, B, [_|T]) :- left(A, B, T).
beside(A, B, Hs) :- left(A, B, Hs) ; left(B, A, Hs).
bench :- findall(Hs, houses(Hs), _).
%? houses(Hs)
