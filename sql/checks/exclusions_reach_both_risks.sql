-- An `exclude` entry that names an accident year leaves premium risk without it, and reserve risk with it.
-- asset: data_points
-- severity: warning
select
    matches.named_company as company_code,
    matches.named_year as accident_year,
    format(
        'Study {} excludes {} from premium risk only: {} kept reserve points still hold that year. An entry with no '
        || 'accident_year leaves both risks.',
        study,
        concat_ws(
            ', ',
            'lob ' || matches.named_lob,
            'accident year ' || matches.named_year,
            'company ' || matches.named_company
        ),
        count(*)
    ) as message
from exclusion_matches as matches
inner join reserve_points as runoffs using (study, entity, lob)
where
    matches.exhibit = 'study' and runoffs.excluded_by is null and runoffs.reserve_year >= matches.named_year
    and (runoffs.has_prior_row or runoffs.reserve_year <= matches.named_year + 9)
group by study, matches.named_lob, matches.named_year, matches.named_company
