:- include('../../../../../kb/circuit.pfc').

%> ? value(out(P),V).
%  = value(out(a1(g)),12)
%  = value(out(a2(g)),12)
%  = value(out(m1(g)),6)
%  = value(out(m2(g)),6)
%  = value(out(m3(g)),6)
%> + measured(value(out(a1(g)),10)).
%  ! conflict
%~ measured(value(out(a1(g)),10))
%> + measured(value(out(a1(g)),10)). + faulty(m1(g)).
%  - value(in1(a1(g)),6)
%  - value(out(a1(g)),12)
%  - value(out(m1(g)),6)
%  - works(m1(g),multiplier)
%  + faulty(m1(g))
%  + measured(value(out(a1(g)),10))
%  + value(in1(a1(g)),4)
%  + value(out(a1(g)),10)
%  + value(out(m1(g)),4)
%> - faulty(m1(g)).
%  ! conflict
%> - faulty(m1(g)). + misread(value(out(a1(g)),10)).
%  - faulty(m1(g))
%  - value(in1(a1(g)),4)
%  - value(out(a1(g)),10)
%  - value(out(m1(g)),4)
%  + misread(value(out(a1(g)),10))
%  + value(in1(a1(g)),6)
%  + value(out(a1(g)),12)
%  + value(out(m1(g)),6)
%  + works(m1(g),multiplier)
