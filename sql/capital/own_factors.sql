-- Factors that already hold a company's own experience, and so stand in place of the formula's. A run has none.
-- `schedule-p capital --factors fitted` puts one company's here.
-- grain: company_code, risk, lob
-- kind: view
select
    null::varchar as company_code,
    null::varchar as risk,
    null::varchar as lob,
    null::double as line_factor,
    null::double as own_factor
where false
