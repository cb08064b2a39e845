colour(red). colour(green). colour(blue).
apart(A, B) :- colour(A), colour(B), A \== B.
map(A, B, C, D, E) :- apart(A, B), apart(A, C), apart(B, C), apart(B, D), apart(C, D), apart(D, E).
%? map(A, B, C, D, E)
