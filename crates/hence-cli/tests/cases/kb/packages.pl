:- include('../../../../../kb/packages.pl').

%> ? circular(P).
%  = circular(highlight)
%  = circular(markup)
%> ? exposed(P,F).
%  = exposed(backup,zip)
%  = exposed(blog,zip)
%> - requested(blog).
%  - disk_used(2800)
%  - exposed(blog,zip)
%  - installed(blog)
%  - installed(highlight)
%  - installed(markup)
%  - installed(server)
%  - installed(tls)
%  - requested(blog)
%  + disk_used(250)
%> + depends(backup,cron).
%  + depends(backup,cron)
%  + installed(cron)
%  + missing(cron)
%  + needs(backup,cron)
