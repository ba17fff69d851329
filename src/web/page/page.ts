import { startLivePage } from './live/live-page.ts';
import { startSitePage } from './site/site-page.ts';

document.body.classList.add('has-script');
if (document.body.dataset.role === 'live') startLivePage();
else startSitePage();
