%> :- add(owns(al,X)), X = hat.
%  + owns(al,A)
