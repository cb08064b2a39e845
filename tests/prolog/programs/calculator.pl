sum(V) --> product(A), more(A, V).
more(A, V) --> [0'+], !, product(B), { C is A + B }, more(C, V).
more(V, V) --> [].
product(V) --> factor(A), ( [0'*] -> product(B), { V is A * B } ; { V = A } ).
factor(V) --> [0'(], !, sum(V), [0')].
factor(V) --> digits(Ds), { number_codes(V, Ds) }.
digits([D|Ds]) --> [D], { code_type(D, digit) }, ( digits(Ds) -> [] ; { Ds = [] } ).
%? atom_codes('12*(3+4)+5', _Cs), phrase(sum(V), _Cs)
%? phrase((([a] ; [b]), \+ [c], [X]), [b, d|T], R)
