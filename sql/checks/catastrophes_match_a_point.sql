-- Every row of a study's `catastrophes` file names an accident year that the company filed.
-- asset: data_points
-- severity: warning
with filed as (
    select
        company_code,
        lob,
        accident_year
    from part_1
    inner join schedule_lines using (line)
)

select
    company_code,
    accident_year,
    format(
        'Study {} has catastrophes of {:,.0f} for lob {} in {}, but the company filed no such year, so they change '
        || 'nothing.',
        study, amount, lob, accident_year
    ) as message
from study_catastrophes
anti join filed using (company_code, lob, accident_year)
