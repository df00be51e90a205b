-- The `exclude` entries of a what-if: those that were given, in place of the study's.
with entries as (
    select
        given.risk,
        coalesce(given.study, 'baseline') as study,
        unnest(given."exclude", max_depth := 2) -- noqa: AL03, RF06
    from given
)

select
    study,
    lob,
    accident_year,
    regexp_replace(company_code, '^0+([0-9]+)$', '\1') as company_code,
    reason
from entries
where
    case
        when coalesce(lob, accident_year::varchar, company_code) is null
            then error(risk || '_risk: an exclude entry needs one of lob, accident_year and company_code')
        when lob not in (select known.lob from main.study_lobs as known)
            then error(risk || '_risk: exclude: ' || lob || ' is not an RBC line of business')
        else true
    end
union all by name
select * from main.study_exclusions
where (select given."exclude" is null from given) -- noqa: RF06
