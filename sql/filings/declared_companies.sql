-- The rows of the companies files, less those that an amended file replaces. For a company that they do not list, the
-- group code that its own statements give.
-- kind: view
select * from filed_companies
where
    declared or (statement_year is not null and company_code not in (
        select listed.company_code from filed_companies as listed
        where listed.declared
    ))
qualify amended = max(amended) over (partition by company_code, statement_year)
