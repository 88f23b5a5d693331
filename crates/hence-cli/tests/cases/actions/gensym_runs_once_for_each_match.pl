guest(G), {gensym(seat,S)} => seated(G,S).

%> + guest(al).
%  + guest(al)
%  + seated(al,seat1)
%> + guest(bo).
%  + guest(bo)
%  + seated(bo,seat2)
%> - guest(al).
%  - guest(al)
%  - seated(al,seat1)
